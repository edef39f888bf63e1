"""What the questions about runs share: counting, verdicts, proofs and witnesses."""
