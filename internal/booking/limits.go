package booking

import "time"

// Limits on requests. docs/limits.md lists them for users.
const (
	MaxPatientRefChars    = 200
	MaxNoteChars          = 2000
	MaxKeyChars           = 255
	MaxHoldSeconds        = 7 * 24 * 60 * 60
	MaxAppointmentsPerDay = 20_000
	MaxSeriesVisits       = 400
	MaxOffers             = 20
	MaxOfferDays          = 62
	MaxPageSize           = 1000
	DefaultPageSize       = 100

	// ReplyLifetime is how long an idempotency key is honoured.
	ReplyLifetime = 48 * time.Hour
)

// Limits on the service's own queues, caches and retries.
const (
	mailboxSize     = 512
	maxBatch        = 256
	maxActors       = 8000
	actorIdle       = 30 * time.Second
	maxCachedVisits = 48_000 // over all resting actors
	dayWeight       = 6      // the memory of an empty day, in visits
	maxSummaries    = 4096
	maxAttempts     = 3 // of one batch
	maxReroutes     = 16
	batchTimeout    = 10 * time.Second
)
