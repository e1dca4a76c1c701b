"""Names that have moved."""

from blockcoder.model.algebra.error_patterns import errors_of_weight, errors_up_to
from blockcoder.model.decoders.decoder import Decoded, Outcome

__all__ = ["Decoded", "Outcome", "errors_of_weight", "errors_up_to"]
