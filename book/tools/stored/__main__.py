from book.tools.stored.results import main

if __name__ == "__main__":
    main()
