"""The algebra under the closed forms. Start at ``ring``: polynomials in a matrix's entries."""
