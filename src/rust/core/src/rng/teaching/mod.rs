//! The generators and tests of randomness that a course teaches.
