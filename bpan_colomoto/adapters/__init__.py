"""One module per outside format or tool. Nothing else imports those tools."""
