import contextlib
import signal
import socket

import httpx
import pytest

from tests.processes import Server, alive, free_port, postmaster, wait_for


@pytest.fixture(scope="module")
def shared_server():
    with Server() as server:
        yield server


@pytest.fixture
def server(shared_server):
    if shared_server.process.poll() is not None:
        shared_server.start()
    return shared_server


def test_a_port_that_another_server_has_gets_one_line_before_any_migration(server, make_server):
    second = make_server(migrated=False)
    result = second.command("serve", "--port", str(server.port))
    assert result.returncode == 1
    assert result.stderr.count("\n") == 1
    assert f"Port {server.port} on 127.0.0.1 is in use" in result.stderr
    assert not (second.data_dir / "postgres").exists()


def test_stalled_bodies_are_hung_up_on_and_stop_nobody_else(server):
    with contextlib.ExitStack() as stack:
        lines = []
        for method in [b"POST", b"HEAD"] * 12:
            lines.append(stack.enter_context(socket.create_connection(("127.0.0.1", server.port), 30)))
            lines[-1].sendall(
                b"%b /healthz HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n" % method
            )
        assert server.is_healthy()
        for line in lines:
            assert line.makefile("rb").read().startswith(b"HTTP/1.1 408")


def test_whatever_dies_is_replaced(server):
    http, worker = server.child("http"), server.child("worker")
    victims = [*http.children(), worker, postmaster(server.data_dir)]
    for victim in victims:
        victim.kill()
    wait_for(lambda: not alive(victims))
    wait_for(server.is_healthy)
    wait_for(lambda: server.child("worker"))

    http_workers = http.children()
    http.kill()
    wait_for(lambda: not alive([http, *http_workers]))
    wait_for(server.is_healthy)


def test_after_kill_9_nothing_stays_and_it_starts_again(server):
    processes = [*server.descendants(), postmaster(server.data_dir)]
    server.stop(signal.SIGKILL)
    wait_for(lambda: not alive(processes))
    assert f"ready at {server.url}" in server.start().output()


def test_ctrl_c_stops_everything_and_commands_reach_the_same_database_up_or_down(server):
    keys = [server.create_org("Made while up")]
    processes = [*server.descendants(), postmaster(server.data_dir)]
    with socket.create_connection(("127.0.0.1", server.port)):
        assert server.stop(signal.SIGINT) == 0
    wait_for(lambda: not alive(processes), seconds=2)

    keys.append(server.create_org("Made while down"))
    assert not (server.data_dir / "postgres" / "postmaster.pid").exists()

    server.start()
    for key in keys:
        reply = httpx.get(f"{server.url}/account/api/v1/whoami", headers=key, trust_env=False)
        assert reply.status_code == 200


def test_an_unreachable_database_gets_one_line(make_server):
    server = make_server(env={"DATABASE_URL": f"postgres://user:hunter2@127.0.0.1:{free_port()}/closient"})
    assert server.launch().process.wait(60) == 1
    [line] = server.output().splitlines()
    assert "DATABASE_URL" in line
    assert "hunter2" not in line
