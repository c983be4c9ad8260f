"""The wire protocol: messages, frames and the reliable exchange of them."""
