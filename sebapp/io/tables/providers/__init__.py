"""The known kinds of table, and what their files say of the site."""
