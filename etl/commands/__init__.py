"""The data engineer's commands. Each imports its heavy libraries only when it runs, which keeps --help quick."""
