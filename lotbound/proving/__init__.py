"""Write a proof as the search runs. `instances.proof` checks it, and docs/proofs.md gives the format."""
