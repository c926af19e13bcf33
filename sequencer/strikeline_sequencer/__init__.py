"""The sequencer: sessions, stamping, the journal, the event log and the delivery of reports. Internal."""
