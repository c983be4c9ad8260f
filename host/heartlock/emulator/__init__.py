"""An nRF52840 DK in virtual time: Unicorn for the processor, strict models for the rest."""
