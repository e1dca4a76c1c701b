import pytest

from blockcoder.support.spelling import on_command_line


@pytest.fixture(autouse=True)
def messages_name_flags():
    with on_command_line():
        yield
