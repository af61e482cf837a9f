"""What the dashboard's pages are arranged from."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
"""The folder of app.py, in a checkout and in an installed wheel alike."""
