//! Layer formats: one file or folder a format, reader beside writer.
