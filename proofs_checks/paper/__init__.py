"""The paper's claims: a module for each section, which ``proofs_checks.registry`` lists."""
