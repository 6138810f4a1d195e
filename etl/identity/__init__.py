"""The only code that handles who and when: MRNs, linking, the time shift and the vault."""
