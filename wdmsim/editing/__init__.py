"""A scenario as a planner edits it: tables and settings that may hold mistakes. No Streamlit."""
