"""The served log: tiles, receipts, `log show`, and an independent verifier."""
import json
import os
import select
import subprocess

import pytest
from harness import BIN, ROOT, process, wait_for
from harness.client import read_answer
from harness.crypto import b64, leaf_hash, open_checkpoint, tree_root, unb64


def signed_size(replica):
    size = replica.size()
    wait_for(lambda: replica.get(f"/v1/receipts/{size - 1}").status == 200, "the checkpoint")
    return size


@pytest.fixture(scope="module")
def interop(tmp_path_factory):
    program = tmp_path_factory.mktemp("go") / "interop"
    subprocess.run(["go", "build", "-o", program, "."], cwd=ROOT / "tests/interop", check=True, env={
        "PATH": os.environ["PATH"], "GO111MODULE": "off", "GOPATH": "/usr/share/gocode",
        "GOCACHE": str(ROOT / "build/go-cache"), "CGO_ENABLED": "0"})
    return program


def test_go_verifies_a_log_of_several_tiles_and_notices_an_edit(site, interop):
    replica = site.start(RE_LOG_SCRUB_RATE="0")
    replica.add_vendor("acme")
    replica.revoke_many([f"acme.a.{number}" for number in range(300)])
    older = site.folder / "older"
    older.write_bytes(replica.get("/log/checkpoint").body)
    replica.revoke_many([f"acme.b.{number}" for number in range(1000)])
    replica.add_instance("acme.c.1")

    def verify():
        return subprocess.run([interop, replica.url, replica.env["RE_CA"], older], text=True,
                              capture_output=True)

    result = verify()
    assert (result.stderr, result.stdout) == ("", "1304\n")

    site.tamper("UPDATE log_entries SET entry = entry || ' ' WHERE log_index = 1290")
    assert "entry 1290 does not match" in verify().stderr


def test_a_log_with_three_levels_of_tiles_verifies(site):
    replica = site.start(RE_LIMITS_BATCH="10000")
    replica.add_vendor("a")
    for batch in range(7):
        body = {"revocations": [{"level": "instance", "id": f"a.{batch}.{number}",
                                 "reason": "retired"} for number in range(9500)]}
        with replica.send("POST /v1/revocations/batch", replica.bearer, body=body) as stream:
            assert read_answer(stream).code is None

    assert signed_size(replica) == replica.admin_json("log", "verify")["size"] == 66503
    level_1 = replica.get("/log/tile/1/000").body
    assert replica.get("/log/tile/2/000.p/1").body \
        == tree_root([level_1[at:at + 32] for at in range(0, len(level_1), 32)])


def test_tiles_are_immutable_at_every_width_and_misses_are_not_cached(re, vendor):
    re.revoke_many([f"{vendor}.c.{number}" for number in range(260)])
    size = signed_size(re)
    checkpoint = re.get("/log/checkpoint")
    entries = [unb64(row["entry"]) for row in re.get("/v1/entries?limit=1000").json["entries"]]

    assert checkpoint.headers["Cache-Control"] == "no-store"
    assert open_checkpoint(checkpoint.body.decode(), re.log_key) \
        == (size, tree_root([leaf_hash(entry) for entry in entries]))

    for path, width in [("000.p/1", 1), ("000.p/255", 255), ("000", 256)]:
        hashes, bundle = re.get(f"/log/tile/0/{path}"), re.get(f"/log/tile/entries/{path}")
        assert hashes.body == b"".join(map(leaf_hash, entries[:width]))
        assert bundle.body == b"".join(len(e).to_bytes(2, "big") + e for e in entries[:width])
        assert "immutable" in hashes.headers["Cache-Control"] == bundle.headers["Cache-Control"]

    for path in ["0/001", f"0/001.p/{size - 255}", "1/000.p/2", "0/0", "0/000.p/0", "0/000.p/256",
                 "8/0/000", "entries/x000/000", "../checkpoint", "0/" + "x999/" * 9 + "999"]:
        answer = re.get(f"/log/tile/{path}")
        assert (answer.code, answer.headers["Cache-Control"]) == ("not-found", "no-store")


def test_a_receipt_verifies_offline_and_a_changed_one_does_not(site):
    replica = site.start()
    replica.add_vendor("acme")
    receipt = replica.revoke("acme.c.1")
    assert replica.get(f"/v1/receipts/{replica.size()}").code == "unknown-entry"
    assert replica.admin_json("log", "receipt", 3)["entry"] == receipt["entry"]
    replica.daemon.stop()

    def verify(changes, status, key=replica.log_key):
        return process.run("re-admin", "log", "verify-receipt", "-", "--log-key", key, env=site.env,
                           input=json.dumps({**receipt, **changes}), status=status)

    assert "acme.c.1" in verify({}, 0).stdout
    verify({"entry": b64(unb64(receipt["entry"]).replace(b"c.1", b"c.2"))}, 1)
    verify({"log_index": 2}, 1)
    verify({"proof": receipt["proof"].replace("\n4\n", "\n5\n")}, 1)
    assert "log receipt 3" in verify({"proof": None}, 1).stderr
    verify({}, 1, key=replica.log_key.replace("re.example", "er.example"))


def test_log_show_filters_by_subject_type_and_time(re, vendor):
    def shown(*filters):
        return [(entry["type"], entry["subject"].removeprefix(vendor))
                for entry in re.admin_json("log", "show", *filters)]

    re.add_vendor(f"{vendor}-x")
    re.add_instance(f"{vendor}.c.1")
    re.revoke(f"{vendor}.c.1")
    re.suspend(f"{vendor}.d")
    everything = [("vendor.add", ""), ("instance.add", ".c.1"), ("instance.revoke", ".c.1"),
                  ("type.suspend", ".d")]

    assert shown("--subject", vendor.upper()) == everything
    assert shown("--subject", f"{vendor}.c") == everything[1:3]
    assert shown("--subject", vendor, "--type", "instance") == everything[1:3]
    assert shown("--subject", vendor, "--type", "instance.revoke") == everything[2:3]
    assert shown("--subject", vendor, "--since", "1h", "--until", "2100-01-01") == everything
    assert shown("--since", "2100-01-01") == shown("--until", "1h") == []
    assert "instance.revoke" in re.admin("log", "show", "--type", "instance.revok", status=2).stderr


def test_log_show_follows(re, vendor):
    def next_entry():
        assert select.select([follower.stdout], [], [], 60)[0]
        return json.loads(follower.stdout.readline())

    with subprocess.Popen([BIN / "re-admin", "log", "show", "--follow", "--json", "--subject",
                           vendor], env=re.env, stdout=subprocess.PIPE) as follower:
        try:
            assert next_entry()["type"] == "vendor.add"
            re.add_vendor()
            re.revoke(f"{vendor}.c.1")
            assert next_entry()["subject"] == f"{vendor}.c.1"
        finally:
            follower.terminate()
