DROP FUNCTION claim_days, clinic_lock;
DROP TABLE api_keys, replies, events, series, appointments, days, clinics;
DROP DOMAIN appointment_status;
