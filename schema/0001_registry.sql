-- The log, and the registry's state as it follows from the log.
--
-- Lookups and the rules read the in-memory index, which is built from log_entries alone. The other
-- tables serve lists and private data, and their constraints refuse a write that the rules should
-- never have let through.

CREATE DOMAIN agent_id AS text COLLATE "C"
    CHECK (length(VALUE) <= 128 AND VALUE ~ '^[a-z0-9_-]+(\.[a-z0-9_-]+)*$');
CREATE DOMAIN digest AS bytea CHECK (length(VALUE) = 32);
CREATE DOMAIN public_key AS text CHECK (length(VALUE) = 43);
CREATE DOMAIN reason AS text
    CHECK (VALUE IN ('unspecified', 'key-compromise', 'superseded', 'retired', 'abuse'));

-- One row. Locking it is what puts the writes of all replicas in one order.
CREATE TABLE log_head (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    log_key text NOT NULL,
    size bigint NOT NULL CHECK (size >= 0),
    root digest NOT NULL,
    halted text -- why a replica stopped the log
);

CREATE TABLE log_checkpoint (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    size bigint NOT NULL,
    note text NOT NULL
);

CREATE TABLE log_entries (
    log_index bigint PRIMARY KEY CHECK (log_index >= 0),
    time bigint NOT NULL,
    type text NOT NULL,
    subject text COLLATE "C" NOT NULL,
    leaf_hash digest NOT NULL,
    entry bytea NOT NULL CHECK (length(entry) <= 65535)
);
CREATE INDEX log_entries_by_subject ON log_entries (subject, log_index);

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% refuses this %', TG_TABLE_NAME, TG_OP
        USING ERRCODE = 'integrity_constraint_violation';
END $$;

CREATE FUNCTION check_no_gap() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF (SELECT min(log_index) <> (SELECT size FROM log_head)
            OR max(log_index) - min(log_index) + 1 <> count(*) FROM added) THEN
        RAISE EXCEPTION 'log entries must follow the head without a gap'
            USING ERRCODE = 'integrity_constraint_violation';
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER no_gap AFTER INSERT ON log_entries REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION check_no_gap();
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON log_entries
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
CREATE TRIGGER only_grows BEFORE UPDATE ON log_head FOR EACH ROW
    WHEN (NEW.size < OLD.size OR (NEW.size = OLD.size AND NEW.root <> OLD.root))
    EXECUTE FUNCTION refuse_change();

-- Entries with their members as columns, from which the tables below are filled.
CREATE VIEW log_members AS
    SELECT log_index, time, type, subject, member.*
    FROM log_entries, json_to_record(convert_from(entry, 'UTF8')::json) AS member (
        name text, custody text, instances text, contact_hash text, vendor_key_version integer,
        public_key text, alg text, mode text, attestation text, not_before bigint,
        not_after bigint, reason text, since bigint, role text, vendor text, expires bigint);

CREATE TABLE vendors (
    vendor agent_id PRIMARY KEY CHECK (strpos(vendor, '.') = 0),
    name text,
    custody text NOT NULL CHECK (custody IN ('hsm', 'vendor')),
    instances text NOT NULL CHECK (instances IN ('enrolled', 'any')),
    contact_hash text,
    log_index bigint NOT NULL,
    CONSTRAINT any_needs_own_key CHECK (instances = 'enrolled' OR custody = 'vendor')
);

CREATE TABLE vendor_keys (
    vendor agent_id REFERENCES vendors,
    version integer CHECK (version >= 1),
    public_key public_key NOT NULL,
    log_index bigint NOT NULL,
    PRIMARY KEY (vendor, version),
    UNIQUE (vendor, public_key)
);

CREATE TABLE vendor_key_revocations (
    log_index bigint PRIMARY KEY,
    vendor agent_id NOT NULL,
    version integer NOT NULL,
    reason reason NOT NULL,
    since bigint CHECK (since IS NULL OR reason = 'key-compromise'),
    FOREIGN KEY (vendor, version) REFERENCES vendor_keys
);

CREATE TABLE instances (
    id agent_id PRIMARY KEY CHECK (split_part(id, '.', 3) <> ''),
    vendor text COLLATE "C" NOT NULL GENERATED ALWAYS AS (split_part(id, '.', 1)) STORED,
    vendor_key_version integer NOT NULL,
    public_key public_key NOT NULL,
    alg text NOT NULL CHECK (alg IN ('ed25519', 'hmac-sha256')),
    mode text NOT NULL CHECK (mode IN ('certified', 'window', 'static')),
    attestation text NOT NULL CHECK (attestation IN ('optional', 'required')),
    not_before bigint,
    not_after bigint CHECK (not_after > not_before),
    log_index bigint NOT NULL,
    FOREIGN KEY (vendor, vendor_key_version) REFERENCES vendor_keys,
    CONSTRAINT hmac_is_window CHECK (alg = 'ed25519' OR mode = 'window')
);

CREATE TABLE revocations (
    id agent_id PRIMARY KEY,
    vendor text COLLATE "C" NOT NULL GENERATED ALWAYS AS (split_part(id, '.', 1)) STORED
        REFERENCES vendors,
    reason reason NOT NULL,
    time bigint NOT NULL,
    log_index bigint NOT NULL
);
CREATE TRIGGER for_ever BEFORE UPDATE OR DELETE OR TRUNCATE ON revocations
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TABLE suspensions (
    id agent_id PRIMARY KEY,
    vendor text COLLATE "C" NOT NULL GENERATED ALWAYS AS (split_part(id, '.', 1)) STORED
        REFERENCES vendors,
    reason reason NOT NULL,
    role text NOT NULL CHECK (role IN ('operator', 'vendor')),
    time bigint NOT NULL,
    log_index bigint NOT NULL
);

CREATE TABLE tokens (
    id text COLLATE "C" PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('operator', 'auditor', 'vendor', 'verifier', 'owner')),
    vendor agent_id REFERENCES vendors CHECK ((vendor IS NOT NULL) = (role = 'vendor')),
    created bigint NOT NULL,
    expires bigint,
    revoked bigint,
    log_index bigint NOT NULL
);

-- Private: none of what follows is in the log.

CREATE TABLE token_labels (
    id text COLLATE "C" PRIMARY KEY REFERENCES tokens,
    label text NOT NULL
);

-- Every contact that a vendor has had, so that each contact_hash in the log can be opened.
CREATE TABLE vendor_contacts (
    contact_hash text PRIMARY KEY,
    vendor agent_id NOT NULL REFERENCES vendors,
    salt bytea NOT NULL CHECK (length(salt) = 32),
    contact text NOT NULL
);
CREATE INDEX vendor_contacts_by_vendor ON vendor_contacts (vendor);

CREATE TABLE idempotency_keys (
    actor text,
    key_hash digest,
    request_hash digest NOT NULL,
    log_indexes bytea NOT NULL, -- eight bytes, big-endian, for each item of the write
    nonce bytea NOT NULL,
    created timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (actor, key_hash)
);
CREATE INDEX idempotency_keys_by_age ON idempotency_keys (created);
