"""The script that AppTest runs. It cannot run app.py itself, which only defines a server."""

from app import main

main()
