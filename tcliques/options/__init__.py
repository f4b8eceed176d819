"""Every option, declared once. Flags, keywords, help, man pages and stubs are made from these."""
