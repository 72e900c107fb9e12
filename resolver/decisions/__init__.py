"""The rules, the table of reasons and the decision, in plain Python with no database and no clock."""
