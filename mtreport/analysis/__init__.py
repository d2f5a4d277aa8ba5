"""A plan and a table become hypotheses, then results."""
