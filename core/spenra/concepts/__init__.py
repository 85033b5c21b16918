"""What a signal, a manoeuvre and a finding declare, so that generic code can do the rest."""
