"""What the questions about runs share: counting them, verdicts, and the simplest timing."""
