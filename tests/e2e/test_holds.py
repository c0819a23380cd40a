"""Revocation and suspension at three levels."""
import pytest
from harness.crypto import Key, open_receipt


@pytest.mark.parametrize("level, suffix, hit", [
    ("instance", ".c.1", [".c.1"]),
    ("type", ".c", [".c.1", ".c.10", ".c.1.a"]),
    ("vendor", "", [".c.1", ".c.10", ".c.1.a", ".cc.1"])])
@pytest.mark.parametrize("verb, status", [("revoke", "revoked"), ("suspend", "suspended")])
def test_a_hold_covers_whole_labels_and_no_more(re, vendor, level, suffix, hit, verb, status):
    re.add_vendor(f"{vendor}-x")
    tails = [".c.1", ".c.10", ".c.1.a", ".cc.1", "-x.c.1"]
    for tail in tails:
        re.add_instance(vendor + tail)

    entry = open_receipt(getattr(re, verb)(vendor + suffix), re.log_key)

    assert (entry["v"], entry["type"], entry["subject"]) == (1, f"{level}.{verb}", vendor + suffix)
    assert {tail: re.status(vendor + tail) for tail in tails} \
        == {tail: status if tail in hit else "active" for tail in tails}
    record = re.record(f"{vendor}.c.1")
    assert record["keys"] == []
    assert record["revocation" if verb == "revoke" else "suspension"] \
        == {"level": level, "reason": entry["reason"], "at": entry["time"]}


def test_a_revocation_is_for_ever(re, vendor):
    terms = {"id": f"{vendor}.c.1", "public_key": Key().public}
    target = {"level": "instance", "id": terms["id"]}
    re.write("/v1/instances", terms)
    re.suspend(terms["id"])
    re.revoke(terms["id"])

    assert re.post("/v1/resumptions", target).code == "revoked"
    assert re.post("/v1/suspensions", target).code == "revoked"
    assert re.post("/v1/instances", terms).code == "revoked"
    assert re.post("/v1/instances", {**terms, "public_key": Key().public}).code == "revoked"
    assert re.status(terms["id"]) == "revoked"


def test_an_id_can_be_revoked_before_it_is_enrolled(re, vendor):
    re.revoke(f"{vendor}.c.1")
    re.revoke(f"{vendor}.d")

    for name in [f"{vendor}.c.1", f"{vendor}.d.1"]:
        assert re.status(name) == "revoked"
        assert re.post("/v1/instances", {"id": name, "public_key": Key().public}).code == "revoked"


def test_a_revoked_vendor_cannot_come_back(re, vendor):
    re.revoke(vendor, "abuse")

    assert re.get(f"/v1/vendors/{vendor}").json["revocation"]["reason"] == "abuse"
    assert re.post("/v1/vendors", {"vendor": vendor}).code == "revoked"
    assert re.post("/v1/tokens", {"role": "vendor", "vendor": vendor}).code == "revoked"
    assert re.post(f"/v1/vendors/{vendor}/keys",
                   {"version": 2, "previous_not_after": 1, "recover": True}).code == "revoked"


def test_repeating_a_hold_gives_the_first_entry(re, vendor):
    for write in [re.suspend, re.resume, re.revoke]:
        first, size = write(f"{vendor}.c.1"), re.size()
        again = write(f"{vendor}.c.1")

        assert (first["changed"], again["changed"]) == (True, False)
        assert (again["log_index"], again["entry"]) == (first["log_index"], first["entry"])
        assert re.size() == size


def test_suspensions_at_two_levels_are_lifted_one_by_one(re, vendor):
    re.add_instance(f"{vendor}.c.1")
    keys = re.record(f"{vendor}.c.1")["keys"]
    re.suspend(vendor)

    refusal = re.post("/v1/resumptions", {"level": "type", "id": f"{vendor}.c"})
    assert refusal.code == "not-suspended" and f"vendor {vendor}" in refusal.json["detail"]
    assert re.post("/v1/instances", {"id": f"{vendor}.c.2", "public_key": Key().public}).code \
        == "suspended"

    re.suspend(f"{vendor}.c.1")
    re.resume(vendor)
    assert re.record(f"{vendor}.c.1")["suspension"]["level"] == "instance"
    re.resume(f"{vendor}.c.1")
    assert re.record(f"{vendor}.c.1")["keys"] == keys


def test_a_vendor_cannot_lift_the_operators_suspension(re, vendor):
    token = re.new_token("vendor", vendor=vendor)
    target = {"level": "type", "id": f"{vendor}.c"}
    re.suspend(target["id"], token=token)
    re.resume(target["id"], token=token)

    re.suspend(target["id"], token=token)
    assert re.suspend(target["id"])["changed"]
    assert not re.suspend(target["id"], token=token)["changed"]
    assert re.post("/v1/resumptions", target, token).code == "forbidden"
    assert re.resume(target["id"])["changed"]


def test_an_old_suspension_sent_again_under_its_key_does_nothing(re, vendor):
    headers = {"Idempotency-Key": f"suspend-{vendor}"}
    first = re.suspend(f"{vendor}.c.1", headers=headers)
    re.resume(f"{vendor}.c.1")

    assert re.suspend(f"{vendor}.c.1", headers=headers)["log_index"] == first["log_index"]
    assert re.status(f"{vendor}.c.1") == "unknown-agent"


@pytest.mark.parametrize("change, code", [
    ({"level": "vendor"}, "invalid-id"), ({"level": "type"}, "invalid-id"),
    ({"id": "{}.c"}, "invalid-id"), ({"id": "{}.c."}, "invalid-id"),
    ({"id": "{}.C.1"}, "invalid-id"), ({"id": "{}.c.1'; DROP TABLE vendors; --"}, "invalid-id"),
    ({"id": "nobody.c.1"}, "unknown-vendor"), ({"id": 7}, "invalid-request"),
    ({"level": "fleet"}, "invalid-request"), ({"reason": "because"}, "invalid-request"),
    ({"reason": None}, "invalid-request"), ({"dry_run": True}, "invalid-request")])
def test_a_bad_revocation_changes_nothing(re, vendor, change, code):
    body = {"level": "instance", "id": "{}.c.1", "reason": "abuse", **change}
    if isinstance(body["id"], str):
        body["id"] = body["id"].format(vendor)
    size = re.size()

    assert re.post("/v1/revocations", body).code == code
    assert re.size() == size


def test_a_batch_is_taken_whole_or_not_at_all(re, vendor):
    def batch(*names, **members):
        return re.post("/v1/revocations/batch", {"revocations": [
            {"level": "instance", "id": name, "reason": "retired"} for name in names], **members})

    size = re.size()
    refused = batch(f"{vendor}.c.1", "nobody.c.1", f"{vendor}.c.2", "nobody.c.2")
    assert [(error["index"], error["code"]) for error in refused.json["errors"]] \
        == [(1, "unknown-vendor"), (3, "unknown-vendor")]
    assert batch(f"{vendor}.c.1", f"{vendor}.c.1").json["errors"][0]["index"] == 1
    assert batch().code == "invalid-request"
    assert batch(f"{vendor}.c.1", dry_run=True).json["results"][0]["changed"]
    assert re.size() == size

    re.revoke(f"{vendor}.c.2")
    results = batch(f"{vendor}.c.1", f"{vendor}.c.2").json["results"]
    assert [(result["changed"], result["log_index"]) for result in results] \
        == [(True, size + 1), (False, size)]


def test_holds_are_listed_under_whole_labels(re, vendor):
    re.add_vendor(f"{vendor}-x")
    for name in [f"{vendor}.c.1", f"{vendor}.d", f"{vendor}-x.c.1"]:
        re.revoke(name)
    re.suspend(f"{vendor}.e")
    re.suspend(f"{vendor}.f")
    re.resume(f"{vendor}.f")

    assert [(row["level"], row["id"]) for row in re.admin_json("revocation", "list", vendor)] \
        == [("instance", f"{vendor}.c.1"), ("type", f"{vendor}.d")]
    assert [row["id"] for row in re.admin_json("suspension", "list", vendor)] == [f"{vendor}.e"]
