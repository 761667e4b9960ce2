"""What all commands share: the flag grammar, help, messages, the record loop, threads and exit codes."""
