"""All that a reader of a certificate must trust. docs/certificates.md gives a reading order."""

from balpack.checker.certificate import Verdict, check_document, fingerprints

__all__ = ["Verdict", "check_document", "fingerprints"]
