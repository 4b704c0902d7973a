"""HTTP: service adapters, paging, pacing, retries, cache and ledger. Private to walkcount."""
