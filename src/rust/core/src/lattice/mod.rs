//! Chains on discrete spaces.
