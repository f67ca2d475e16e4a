"""From CNF formulas to hard boards, and back."""
