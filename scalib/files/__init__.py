"""Rules and diagrams in the files that spreadsheets and programs save. Start in rule or diagram."""
