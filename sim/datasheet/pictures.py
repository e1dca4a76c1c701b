"""Matrices and plots as images that live inside the page."""

import base64
import io

import numpy
from matplotlib import rc_context
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.image import imsave

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.model.channel.reliability import word_error_rates
from blockcoder.model.code import Code

BLUE, ORANGE, PAPER = "#1f4e8c", "#c2571a", "#e9edf3"
SMALL_MATRIX = 140


def data_url(content: bytes | str, kind: str = "svg+xml") -> str:
    raw = content.encode() if isinstance(content, str) else content
    return f"data:image/{kind};base64,{base64.b64encode(raw).decode()}"


def matrix_picture(matrix: Matrix, code: Code) -> str:
    """Ones are blue in the message columns, and orange in the check columns."""
    is_check = numpy.ones(code.n, numpy.uint8)
    is_check[list(code.information_set)] = 0
    cells = numpy.array(matrix) * (1 + is_check)
    if code.n <= SMALL_MATRIX:
        side = 24 if code.n <= 32 else 12
        cells = cells.repeat(side, 0).repeat(side, 1)
        cells[::side] = cells[:, ::side] = 3
    file = io.BytesIO()
    colours = ListedColormap([PAPER, BLUE, ORANGE, "white"])
    imsave(file, cells, cmap=colours, vmin=0, vmax=3, format="png", metadata={"Software": ""})
    return data_url(file.getvalue(), "png")


def error_rate_plot(code: Code) -> str:
    channel = numpy.logspace(-7, -1, 61)
    coded, bare = zip(*word_error_rates(code, channel.tolist()), strict=True)
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    axes.loglog(channel, bare, "--", color=ORANGE, label=f"uncoded, {code.k} bits")
    axes.loglog(channel, coded, color=BLUE, label=f"coded, {code.n} bits")
    axes.set(xlabel="channel bit error rate", ylabel="word error rate", ylim=(1e-18, 2))
    axes.grid(color=PAPER)
    axes.legend(loc="lower right")
    file = io.BytesIO()
    with rc_context({"svg.hashsalt": "blockcoder"}):
        figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    return data_url(file.getvalue())
