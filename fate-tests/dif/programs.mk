ifeq ($(shell $(CC) -print-file-name=libdv.so | grep -c /),1)
$(OUT)/dif/libdv_read.o: CPPFLAGS += -DHAVE_LIBDV=1
$(OUT)/dif/libdv_read: LDLIBS += -ldv
endif
