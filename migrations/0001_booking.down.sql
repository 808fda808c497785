DROP FUNCTION claim_days, clinic_lock;
DROP TABLE replies, events, series, appointments, days, clinics;
