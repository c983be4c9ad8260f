from heartlock.cli.main import main

main()
