"""What all pages share on Streamlit: state, address, controls, cache and progress."""
