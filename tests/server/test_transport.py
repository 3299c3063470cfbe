"""Both kinds of connection, on real pipes. Windows has only the threaded one."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from cix_lsp.transport import PolledConnection, ThreadedConnection
from tests.support.editor import PATIENCE
from tests.support.wire import frame

KINDS = [ThreadedConnection, PolledConnection] if os.name == "posix" else [ThreadedConnection]
MORE_THAN_A_PIPE_HOLDS = [b"%d" % number * 50 for number in range(5_000)]


@pytest.fixture(params=KINDS, ids=lambda kind: kind.__name__)
def ends(request):
    """The connection, and the client's files for writing and reading."""
    (input, to_server), (from_server, output) = os.pipe(), os.pipe()
    with open(to_server, "wb") as writer, open(from_server, "rb") as reader:
        connection = request.param(input, output)
        yield connection, writer, reader
    until_closed(connection)
    os.close(input)
    os.close(output)


def until_closed(connection):
    messages = []
    while not connection.is_closed:
        messages += connection.take(PATIENCE)
    return messages


def send(writer, data):
    writer.write(data)
    writer.flush()


def test_a_message_may_arrive_a_byte_at_a_time(ends):
    connection, writer, _ = ends
    data = frame(b"first")
    for index in range(len(data) - 1):
        send(writer, data[index : index + 1])
        assert connection.take(0.001) == []
    send(writer, data[-1:] + frame(b"second"))
    assert connection.take(PATIENCE) == [b"first", b"second"]
    assert connection.take(-1.0) == [] and not connection.is_closed


def test_a_message_that_comes_in_small_pieces_is_taken_at_once(ends, monkeypatch):
    """Some systems' pipes hold only a few kilobytes."""
    connection, writer, _ = ends
    monkeypatch.setattr(os, "read", lambda descriptor, size, read=os.read: read(descriptor, 100))
    send(writer, frame(b"x" * 3_000))
    assert connection.take(PATIENCE) == [b"x" * 3_000]


def test_a_client_may_write_everything_and_close_before_it_reads(ends):
    connection, writer, reader = ends
    reply = b"".join(MORE_THAN_A_PIPE_HOLDS)

    def client():
        send(writer, b"".join(map(frame, MORE_THAN_A_PIPE_HOLDS)))
        writer.close()
        return reader.read(len(frame(reply)))

    with ThreadPoolExecutor() as pool:
        received = pool.submit(client)
        connection.write(reply)
        assert received.result() == frame(reply)
    assert until_closed(connection) == MORE_THAN_A_PIPE_HOLDS


def test_closing_leaves_the_output_as_it_was(ends):
    connection = ends[0]
    connection.close()
    assert os.name != "posix" or os.get_blocking(connection.output)


def test_it_is_closed_once_the_client_stops_reading(ends):
    connection, _, reader = ends
    reader.close()
    connection.write(b"lost")
    assert connection.is_closed
