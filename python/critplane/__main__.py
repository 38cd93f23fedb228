from critplane.cli import main

main()
