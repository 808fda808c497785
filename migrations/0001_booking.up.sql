-- Every key leads with the clinic, so that the tables can be sharded by it.
CREATE EXTENSION IF NOT EXISTS btree_gist;

CREATE TABLE clinics (
    id           text COLLATE "C" PRIMARY KEY,
    version      bigint NOT NULL,
    settings     jsonb  NOT NULL,
    rematched_at timestamptz
);

CREATE TABLE days (
    clinic_id text COLLATE "C" NOT NULL REFERENCES clinics,
    date      date    NOT NULL,
    version   bigint  NOT NULL,
    seed      bigint  NOT NULL,
    rematched boolean NOT NULL DEFAULT false,
    PRIMARY KEY (clinic_id, date)
) WITH (fillfactor = 50); -- leaves space for each new version on the same page

-- A domain's check is planned once, and a table's again for every statement.
CREATE DOMAIN appointment_status AS text CHECK (VALUE IN ('held', 'booked', 'cancelled', 'expired'));

-- Tables written on every booking have no foreign keys: claim_days makes the same
-- checks once a transaction instead of once a row.
CREATE TABLE appointments (
    clinic_id      text COLLATE "C" NOT NULL,
    id             text COLLATE "C" NOT NULL,
    date           date        NOT NULL,
    starts_at      timestamptz NOT NULL,
    ends_at        timestamptz NOT NULL,
    room_until     timestamptz NOT NULL,
    time_zone      text        NOT NULL,
    slot_minutes   smallint    NOT NULL,
    earliest_start smallint, -- the window, in minutes after local midnight
    latest_start   smallint,
    latest_end     smallint,
    status         appointment_status NOT NULL,
    hold_until     timestamptz,
    patient_ref    text COLLATE "C",
    note           text,
    room_type      text COLLATE "C" NOT NULL,
    room           text COLLATE "C",
    series_id      text COLLATE "C",
    occurrence     date,
    policy         text        NOT NULL,
    spot           text,
    version        integer     NOT NULL,
    created_at     timestamptz NOT NULL,
    updated_at     timestamptz NOT NULL,
    PRIMARY KEY (clinic_id, id),
    CONSTRAINT appointments_sound CHECK (starts_at < ends_at AND ends_at <= room_until),
    -- Deferred, so that one transaction can swap two rooms.
    CONSTRAINT appointments_one_to_a_room EXCLUDE USING gist (
        clinic_id WITH =, date WITH =, room_type WITH =, room WITH =, tstzrange(starts_at, room_until) WITH &&
    ) WHERE (room IS NOT NULL AND status IN ('held', 'booked')) DEFERRABLE INITIALLY DEFERRED
);
CREATE INDEX appointments_by_start ON appointments (clinic_id, date, starts_at, id);
CREATE INDEX appointments_by_patient ON appointments (clinic_id, patient_ref) WHERE patient_ref IS NOT NULL;
CREATE INDEX appointments_by_series ON appointments (clinic_id, series_id) WHERE series_id IS NOT NULL;
CREATE INDEX appointments_held ON appointments (clinic_id, hold_until) WHERE status = 'held';

CREATE TABLE series (
    clinic_id text COLLATE "C" NOT NULL REFERENCES clinics,
    id        text COLLATE "C" NOT NULL,
    version   integer NOT NULL, -- set to NULL, and so refused, by a stale write
    body      jsonb   NOT NULL,
    PRIMARY KEY (clinic_id, id)
);

CREATE TABLE events (
    clinic_id text COLLATE "C" NOT NULL,
    seq       bigint GENERATED ALWAYS AS IDENTITY,
    change_id bigint      NOT NULL, -- shared by the events of one transaction
    at        timestamptz NOT NULL,
    type      text        NOT NULL,
    actor     text        NOT NULL,
    before    jsonb       NOT NULL,
    after     jsonb       NOT NULL,
    PRIMARY KEY (clinic_id, seq)
);
-- A cancelled visit gives up its room, but that room's calendar must still mark it.
CREATE INDEX events_leaving_a_room ON events (clinic_id, (before #>> '{appointment,room}'))
WHERE type IN ('appointment.cancelled', 'appointment.expired');

CREATE TABLE replies (
    clinic_id   text COLLATE "C" NOT NULL,
    key         text COLLATE "C" NOT NULL,
    fingerprint bytea       NOT NULL,
    result      jsonb       NOT NULL,
    created_at  timestamptz NOT NULL,
    PRIMARY KEY (clinic_id, key)
);
CREATE INDEX replies_by_age ON replies (clinic_id, created_at);

-- The one table that belongs to no clinic. A revoked key stays, to keep the service closed.
CREATE TABLE api_keys (
    id         text PRIMARY KEY,
    name       text        NOT NULL,
    role       text        NOT NULL,
    clinics    text[], -- NULL for all
    digest     bytea       NOT NULL UNIQUE,
    created_at timestamptz NOT NULL,
    revoked_at timestamptz
);
CREATE UNIQUE INDEX api_keys_by_name ON api_keys (name) WHERE revoked_at IS NULL;

-- Writers of days share this advisory lock. A change of settings takes it alone. A
-- reader of events watches it, to learn when earlier writers have finished.
CREATE FUNCTION clinic_lock(clinic text) RETURNS bigint
LANGUAGE sql IMMUTABLE AS $$ SELECT hashtextextended('lowpeak clinic ' || clinic, 0) $$;

-- claim_days opens every commit. It fails with serialization_failure unless the
-- settings and the days are at the versions that the decisions relied on. A version
-- of 0 means no row. The dates are in rising order, so that writers cannot deadlock.
CREATE FUNCTION claim_days(
    clinic text, clinic_version bigint, writes boolean,
    dates date[], versions bigint[], seeds bigint[], rematches boolean[]
) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    -- An assignment, as PERFORM would start a query.
    locked boolean := pg_advisory_xact_lock_shared(clinic_lock(clinic)) IS NOT NULL;
    stored bigint;
BEGIN
    SELECT version INTO stored FROM clinics WHERE id = clinic;
    IF coalesce(stored, 0) <> clinic_version THEN
        RAISE serialization_failure USING MESSAGE = 'the settings have changed';
    END IF;
    FOR i IN 1 .. coalesce(cardinality(dates), 0) LOOP
        IF NOT writes THEN
            PERFORM WHERE versions[i] = coalesce((SELECT version FROM days WHERE clinic_id = clinic AND date = dates[i]), 0);
        ELSIF versions[i] = 0 THEN
            INSERT INTO days VALUES (clinic, dates[i], 1, seeds[i], rematches[i]) ON CONFLICT DO NOTHING;
        ELSE
            UPDATE days SET version = version + 1, rematched = rematches[i]
            WHERE clinic_id = clinic AND date = dates[i] AND version = versions[i];
        END IF;
        IF NOT FOUND THEN
            RAISE serialization_failure USING MESSAGE = 'the day has changed';
        END IF;
    END LOOP;
END $$;
