"""Any spreadsheet as typed rows. It knows no tunnels."""
