"""An invented country, with disease whose causes are known."""
