"""What a data directory has recorded, as plain records for people and programs."""
