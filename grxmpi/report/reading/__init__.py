"""What a results file holds, as the report needs it."""
