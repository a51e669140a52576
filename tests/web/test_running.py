"""Starting and stopping, long work beside point queries, and a database that changes."""

import shutil
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest

import railrisk
from railrisk.cli import serve
from railrisk.web import server
from tests.support import PROPANE_AT_PRIORS, close, refused, run
from tests.web.serving import example_files, faults, serving

LONG_NETWORK = example_files(
    speeds="track,from_m,to_m,speed_kmh\nA,0,9000000,80\n",
    switches="track,position_m\n",
    traffic="track,substance,wagons_per_year\n*,1,10\n",
)


def wait_for(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("it never happened")


def test_it_listens_on_loopback_and_warns_when_told_otherwise(monkeypatch):
    asked = []

    def listen(host, port):
        asked.append(host)
        return socket.create_server(("127.0.0.1", 0))

    monkeypatch.setattr(server, "listen", listen)
    monkeypatch.setattr(server, "run", lambda app, listener: listener.close())
    assert "Warning" not in run("serve").stderr
    monkeypatch.setattr(socket.socket, "getsockname", lambda _: ("0.0.0.0", 8000))
    assert "other computers can reach" in run("serve", "--host", "0.0.0.0").stderr
    assert asked == ["127.0.0.1", "0.0.0.0"]


def test_a_port_that_is_taken():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"cannot listen on 127.0.0.1 port {port}" in refused("serve", "--port", port)


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(serve, "find_spec", lambda name: None)
    assert 'pip install ".[web]"' in refused("serve")


def test_long_work_holds_up_no_query_and_ends_with_its_client():
    with serving() as service, ThreadPoolExecutor() as pool:
        process = psutil.Process(service.process.pid)
        request = service.build_request("POST", "/screen?format=xlsx", files=LONG_NETWORK)
        body = request.read()
        head = f"POST /screen?format=xlsx HTTP/1.1\r\nHost: x\r\nContent-Length: {len(body)}\r\n"
        head += f"Content-Type: {request.headers['content-type']}\r\n\r\n"
        with socket.create_connection(("127.0.0.1", service.base_url.port)) as client:
            client.sendall(head.encode() + body)
            (worker,) = wait_for(process.children)
            answer = service.get("/query?substance=propane").json()
            assert answer["total"]["release"] == close(PROPANE_AT_PRIORS, 1e-8)
            assert service.post("/batch", json=[{"substance": 1}]).status_code == 200
            client.setblocking(False)
            with pytest.raises(BlockingIOError):  # the screening has not answered yet
                client.recv(1)
        wait_for(lambda: worker not in process.children())

        # A worker that dies costs one request, and no more.
        (worker,) = process.children()
        idle = worker.cpu_times().user
        doomed = pool.submit(service.send, request)
        wait_for(lambda: worker.cpu_times().user > idle + 0.2)
        worker.kill()
        assert faults(doomed.result(), 503) == []
        assert service.post("/batch", json=[{"substance": 1}]).status_code == 200

        if sys.platform != "win32":
            (worker,) = workers = process.children()
            idle = worker.cpu_times().user
            doomed = pool.submit(service.send, request)
            wait_for(lambda: worker.cpu_times().user > idle + 0.2)
            for interrupted in (worker, process):  # as a terminal does on Ctrl+C
                interrupted.send_signal(signal.SIGINT)
            assert doomed.result().json()["error"] == "the service is stopping"
            assert service.process.wait() == 0
            assert not psutil.wait_procs(workers, 30)[1]


def test_a_rebuild_never_gives_a_mixed_answer(db, small_model):
    doubled = small_model.with_overlays(settings={"derailment_factor": 2e-4})
    models = {model.fingerprint: model for model in (small_model, doubled)}
    rates = {name: model.row("petrol", 7).total["release"] for name, model in models.items()}
    assert len(set(rates.values())) == 2
    states = {name: next(iter(w)) for name, w in small_model.row("petrol", 7).inputs.items()}
    point = {"substance": "petrol", **states}

    def ask():
        answers = [
            service.get("/query", params=point).json(),
            service.get("/query?substance=petrol&combination=7").json(),
        ]
        found = [(a["model"], a["total"]["release"]) for a in answers if "total" in a]
        rows = service.post("/batch", json=[point] * 2).json()["rows"]
        found += [(row["model"], row["release"]) for row in rows]
        assert len(found) >= 3
        assert all(release == close(rates[name]) for name, release in found)
        return {name for name, _ in found}

    with serving("--db", db) as service, ThreadPoolExecutor() as pool:
        assert ask() == {small_model.fingerprint}
        building = pool.submit(railrisk.build, db, model=doubled, substances=["petrol"])
        while not building.done():
            ask()
        building.result()
        assert ask() == {doubled.fingerprint}
        assert list(service.get("/model").json()["substances"]) == ["petrol"]

        response = service.get("/query?substance=chlorine")
        assert faults(response)[0]["allowed"] == ["petrol"]
        assert db.parent.name not in response.text.replace('"place"', "")

        shutil.rmtree(db)
        assert service.get("/health").json() == {"status": "stale", "model": doubled.fingerprint}
        assert ask() == {doubled.fingerprint}
        assert faults(service.get("/query?substance=petrol&combination=7"), 503) == []
        assert "Still serving" in service.log()


def test_a_client_that_breaks_off_does_no_harm(service):
    with socket.create_connection(("127.0.0.1", service.base_url.port)) as client:
        client.sendall(b"POST /batch HTTP/1.1\r\nHost: x\r\nContent-Length: 99\r\n\r\nsubstance")
    assert service.get("/health").status_code == httpx.codes.OK
