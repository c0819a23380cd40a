"""Vendors in both custodies, their keys, and the grants that those sign."""
import hashlib
import time

import pytest
from harness import wait_for
from harness.client import OPERATOR
from harness.crypto import Key, b64, open_jws, open_receipt, unb64

PROOF, ENDORSEMENT = "saip-vendor-key+jwt", "saip-vendor-rotation+jwt"
SMALL_ORDER_POINT = b64(b"\1" + bytes(31))


def keys_of(re, vendor):
    return {key["version"]: key for key in re.get(f"/v1/vendors/{vendor}").json["key_history"]}


def rotation(re, vendor, old, new, overlap=3600, version=2):
    claims = re.key_statement(vendor, new, version, previous_not_after=int(time.time()) + overlap)
    return {"proof": new.sign(PROOF, claims), "endorsement": old.sign(ENDORSEMENT, claims)}


def test_the_hsm_signs_a_grant_for_each_instance(re, vendor):
    key = Key()
    receipt = re.add_instance(f"{vendor}.c.1", public_key=key.public, alg="hmac-sha256",
                              attestation="required")

    entry = open_receipt(receipt, re.log_key)
    header, claims = open_jws(entry["grant"], keys_of(re, vendor)[1]["public_key"])
    assert header == {"alg": "EdDSA", "typ": "saip-grant+jwt"}
    assert claims.pop("exp") > entry["time"]
    assert claims == {"aud": re.origin, "id": f"{vendor}.c.1", "public_key": key.public,
                      "alg": "hmac-sha256", "mode": "window", "attestation": "required",
                      "not_before": None, "not_after": None, "vendor_key_version": 1}


def test_adding_again_is_no_change_and_adding_otherwise_a_conflict(re):
    body = {"vendor": "again", "name": "Again", "contact": "a@again.example"}
    terms = {"id": "again.c.1", "public_key": Key().public}

    for target, first in [("/v1/vendors", body), ("/v1/instances", terms)]:
        assert re.write(target, first)["log_index"] == re.write(target, first)["log_index"]
    for change in [{"name": "Other"}, {"contact": "b@again.example"}]:
        assert re.post("/v1/vendors", {**body, **change}).code == "already-exists"
    for change in [{"public_key": Key().public}, {"mode": "static"}, {"not_after": 4000000000}]:
        assert re.post("/v1/instances", {**terms, **change}).code == "already-exists"


def test_a_vendor_must_prove_that_it_holds_its_key(re):
    key = Key()
    claims = re.key_statement("prover", key)

    for proof, code in [
            (Key().sign(PROOF, claims), "bad-signature"),
            (key.sign(ENDORSEMENT, claims), "invalid-request"),
            (key.sign(PROOF, {**claims, "aud": "other.example.org"}), "invalid-request"),
            (key.sign(PROOF, {**claims, "vendor": "other"}), "invalid-request"),
            (key.sign(PROOF, {**claims, "version": 2}), "invalid-request"),
            (key.public, "invalid-request")]:
        assert re.post("/v1/vendors", {"vendor": "prover", "proof": proof}).code == code
    assert re.get("/v1/vendors/prover").code == "unknown-vendor"

    re.add_vendor("prover", key)
    record = re.get("/v1/vendors/prover").json
    assert (record["custody"], record["keys"][0]["public_key"]) == ("vendor", key.public)


def test_with_its_own_key_only_the_vendor_can_grant(re):
    key, other_key = Key(), Key()
    name = re.add_vendor(key=key) + ".c.1"
    re.add_vendor(key=other_key)

    for body, code in [
            ({"id": name, "public_key": Key().public}, "invalid-grant"),
            ({"grant": re.grant(name, other_key)}, "invalid-grant"),
            ({"grant": re.grant(name, key, aud="other.example.org")}, "invalid-grant"),
            ({"grant": re.grant(name, key, exp=int(time.time()) - 1)}, "invalid-grant"),
            ({"grant": re.grant(name, key, public_key=SMALL_ORDER_POINT)}, "invalid-grant"),
            ({"grant": re.grant(name, key, max_uses=1)}, "invalid-grant"),
            ({"grant": re.grant(name, key, vendor_key_version=2)}, "unknown-key"),
            ({"grant": re.grant(name, key), "mode": "static"}, "invalid-request")]:
        assert re.post("/v1/instances", body).code == code
    assert re.status(name) == "unknown-agent"

    re.write("/v1/instances", {"grant": re.grant(name, key, mode="static")})
    assert re.record(name)["mode"] == "static"


@pytest.mark.parametrize("change, code", [
    ({"public_key": SMALL_ORDER_POINT}, "invalid-key"), ({"public_key": "AAAA"}, "invalid-key"),
    ({"alg": "hmac-sha256", "mode": "static"}, "invalid-request"),
    ({"alg": "rsa"}, "invalid-request"), ({"not_after": 1000}, "invalid-request"),
    ({"not_after": 2 ** 40}, "invalid-request"), ({"not_after": "soon"}, "invalid-request"),
    ({"not_before": 4000000001, "not_after": 4000000000}, "invalid-request")])
def test_bad_terms_are_refused(re, vendor, change, code):
    body = {"id": f"{vendor}.c.1", "public_key": Key().public, **change}
    assert re.post("/v1/instances", body).code == code
    assert re.status(body["id"]) == "unknown-agent"


def test_instances_any_answers_with_the_vendors_keys(re):
    key = Key()
    vendor = re.add_vendor(key=key, instances="any")
    re.write("/v1/instances", {"grant": re.grant(f"{vendor}.c.own", key)})
    re.revoke(f"{vendor}.c.bad")

    record = re.record(f"{vendor}.c.new")
    assert (record["scope"], record["mode"]) == ("vendor", "static")
    assert [each["public_key"] for each in record["keys"]] == [key.public]
    assert re.record(f"{vendor}.c.own")["scope"] == "instance"
    assert re.status(f"{vendor}.c.bad") == "revoked"
    assert re.status(f"{vendor}.c") == re.status(f"{vendor}..x") == "unknown-agent"

    re.write(f"/v1/vendors/{vendor}", {"instances": "enrolled"}, method="PATCH")
    assert re.status(f"{vendor}.c.new") == "unknown-agent"


def test_instances_any_needs_the_vendors_own_key(re, vendor):
    assert re.post("/v1/vendors", {"vendor": "anyhsm", "instances": "any"}).status == 400
    assert re.call("PATCH", f"/v1/vendors/{vendor}", {"instances": "any"}, OPERATOR).status == 400


def test_the_contact_stays_private_behind_a_salted_hash(re):
    receipt = re.write("/v1/vendors", {"vendor": "quiet", "contact": "keys@quiet.example"})
    [(salt,)] = re.site.sql("SELECT salt FROM vendor_contacts WHERE vendor = 'quiet'")

    assert b"quiet.example" not in unb64(receipt["entry"]) + re.get("/v1/vendors/quiet").body
    assert open_receipt(receipt, re.log_key)["contact_hash"] \
        == b64(hashlib.sha256(bytes(salt) + b"keys@quiet.example").digest())

    re.write("/v1/vendors/quiet", {"name": "Quiet"}, method="PATCH")
    assert re.admin_json("vendor", "show", "quiet")["contact"] == "keys@quiet.example"
    re.write("/v1/vendors/quiet", {"contact": ""}, method="PATCH")
    shown = re.admin_json("vendor", "show", "quiet")
    assert (shown["name"], shown["contact"]) == ("Quiet", None)


def test_a_name_stays_text(re):
    name = "Müller \"&\" Söhne\\ '); DROP TABLE vendors; -- 100%"
    vendor = re.add_vendor(name=None)
    re.write(f"/v1/vendors/{vendor}", {"name": name}, method="PATCH")

    assert re.get(f"/v1/vendors/{vendor}").json["name"] == name
    assert [row["vendor"] for row in re.admin_json("vendor", "search", "SöHNE\\ '")] == [vendor]
    for bad in [{"name": "a\x1b[2J"}, {"name": "a\nb"}, {"name": "\u202eacme"},
                {"name": "x" * 201}, {"contact": "a@b.example\r\nBcc: c@d"}, {"contact": "none"}]:
        assert re.call("PATCH", f"/v1/vendors/{vendor}", bad, OPERATOR).code == "invalid-request"


def test_a_rotation_is_signed_by_both_keys_and_leaves_instances_alone(re):
    old, new = Key(), Key()
    vendor = re.add_vendor(key=old)
    target = f"/v1/vendors/{vendor}/keys"
    re.write("/v1/instances", {"grant": re.grant(f"{vendor}.c.1", old)})
    good = rotation(re, vendor, old, new, overlap=0)

    assert re.post(target, {"proof": good["proof"]}).code == "invalid-request"
    assert re.post(target, rotation(re, vendor, new, new)).code == "bad-signature"
    assert re.post(target, {**rotation(re, vendor, old, Key()), "proof": good["proof"]}).status == 400
    assert re.post(target, rotation(re, vendor, old, old)).code == "already-exists"
    assert re.post(target, rotation(re, vendor, old, new, version=3)).status == 400
    assert re.write(target, good)["log_index"] == re.write(target, good)["log_index"]

    assert [key["status"] for key in keys_of(re, vendor).values()] == ["active", "expired"]
    assert re.status(f"{vendor}.c.1") == "active"
    assert re.post("/v1/instances", {"grant": re.grant(f"{vendor}.c.2", old)}).code \
        == "no-usable-key"
    re.write("/v1/instances", {"grant": re.grant(f"{vendor}.c.2", new, vendor_key_version=2)})


def test_a_compromised_key_takes_the_instances_that_it_granted(re, vendor):
    def revoke_key(**body):
        return re.write(f"/v1/vendors/{vendor}/keys/1/revocation", body)

    def statuses():
        return [re.status(f"{vendor}.c.{name}") for name in ("early", "late", "second")]

    early = open_receipt(re.add_instance(f"{vendor}.c.early"), re.log_key)["time"]
    wait_for(lambda: time.time() >= early + 1, "the next second")
    late = open_receipt(re.add_instance(f"{vendor}.c.late"), re.log_key)["time"]
    re.write(f"/v1/vendors/{vendor}/keys", {"version": 2, "previous_not_after": late + 3600})
    re.add_instance(f"{vendor}.c.second")

    revoke_key(reason="superseded")
    assert statuses() == ["active", "active", "active"]
    assert [key["version"] for key in re.get(f"/v1/vendors/{vendor}").json["keys"]] == [2]

    receipt = revoke_key(reason="key-compromise", since=late)
    assert statuses() == ["active", "revoked", "active"]
    record = re.record(f"{vendor}.c.late")
    assert record["log_index"] == receipt["log_index"]
    assert (record["revocation"]["reason"], record["revocation"]["vendor_key_version"]) \
        == ("key-compromise", 1)

    assert revoke_key(reason="key-compromise")["changed"]
    assert not revoke_key(reason="key-compromise", since=late)["changed"]
    assert statuses() == ["revoked", "revoked", "active"]


def test_only_an_operator_can_recover_a_vendor_and_the_log_says_so(re, vendor):
    token = re.new_token("vendor", vendor=vendor)
    target, body = f"/v1/vendors/{vendor}/keys", {"version": 2, "previous_not_after": 1}
    terms = {"id": f"{vendor}.c.1", "public_key": Key().public}
    re.write(f"{target}/1/revocation", {"reason": "key-compromise"}, token)

    assert re.get(f"/v1/vendors/{vendor}").json["status"] == "expired"
    assert re.post("/v1/instances", terms).code == "no-usable-key"
    assert re.post(target, body, token).code == "no-usable-key"
    assert re.post(target, {**body, "recover": True}, token).code == "forbidden"
    assert re.post(f"{target}/2/revocation", {"reason": "retired"}).code == "unknown-key"

    receipt = re.write(target, {**body, "recover": True})
    assert open_receipt(receipt, re.log_key)["type"] == "vendor.recover"
    re.write("/v1/instances", terms, token)
    assert re.admin_json("log", "verify")["recoveries"] >= 1


def test_a_vendor_key_stops_at_the_end_of_its_validity(re):
    key = Key()
    claims = re.key_statement("brief", key, not_after=int(time.time()) + 4)
    re.write("/v1/vendors", {"vendor": "brief", "instances": "any", "proof": key.sign(PROOF, claims)})

    wait_for(lambda: re.status("brief.c.1") == "expired", "the key to expire")
    assert re.post("/v1/instances", {"grant": re.grant("brief.c.1", key)}).code == "no-usable-key"


def test_a_recovery_is_not_taken_for_a_repeat_of_the_vendors_rotation(re, vendor):
    target, body = f"/v1/vendors/{vendor}/keys", {"version": 2, "previous_not_after": 4000000000}
    assert re.write(target, body)["log_index"] == re.write(target, body)["log_index"]

    for change in [{"recover": True}, {"previous_not_after": 1}, {"not_after": 4000000000}]:
        assert re.post(target, {**body, **change}).code == "already-exists"


def test_a_repeat_under_its_key_gets_the_first_answer_whatever_came_since(re):
    writes = [("/v1/vendors", {"vendor": "since"}, {"Idempotency-Key": "1"}),
              ("/v1/instances", {"id": "since.c.1", "public_key": Key().public}, {"Idempotency-Key": "2"})]

    def send():
        return [re.write(target, body, headers=headers)["entry"] for target, body, headers in writes]

    first = send()
    re.revoke("since")
    assert send() == first
