"""The JSON and XML files of BMA, the BioModelAnalyzer."""
