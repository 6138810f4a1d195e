"""One module a published study, and the methods that only those studies use."""
