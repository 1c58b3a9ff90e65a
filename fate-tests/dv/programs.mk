ifeq ($(shell $(CC) -print-file-name=libdv.so | grep -c /),1)
$(OUT)/dv/libdv_read.o: CPPFLAGS += -DHAVE_LIBDV=1
$(OUT)/dv/libdv_read: LDLIBS += -ldv
endif
