"""What the service takes at most. `GET /model` and the manual state these."""

MAX_QUERY_BYTES = 65_536
MAX_BODY_BYTES = 50_000_000
MAX_BATCH_ROWS = 200_000
MAX_SCREEN_ROWS = 1_000_000
# Of all the batches and screenings that are being computed or wait for a worker.
MAX_PENDING_BYTES = 500_000_000

STATED = {
    "query_bytes": MAX_QUERY_BYTES,
    "body_bytes": MAX_BODY_BYTES,
    "batch_rows": MAX_BATCH_ROWS,
    "screen_rows": MAX_SCREEN_ROWS,
}
