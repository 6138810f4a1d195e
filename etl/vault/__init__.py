"""Who and when: the ledger of sources, the register of births, and the links between them."""
