#!/usr/bin/env python
from closient.cli import main

if __name__ == "__main__":
    main()
