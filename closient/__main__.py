from closient.cli import main

main()
