"""What a worker does to one tracing: raw, combined, repaired, patterns, features. No database is needed."""
