"""From stored records to the answers that a walk is handed."""
