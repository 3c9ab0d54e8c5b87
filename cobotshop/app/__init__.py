"""The web app and its HTTP API. Only `server`, `routes` and `guards` need the extra `app`.

The server's process answers requests and keeps the `store`. What reads a user's file or searches (`reading`, `edits`
and `runs`) is called in the processes of `workers`.
"""
